"""windIO plant files: layouts, arrays, turbines and wind resources."""

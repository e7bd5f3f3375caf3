"""The load flow of a network: its currents, voltages, losses and short circuits."""

"""The ground as a picture shows it. The plot, the HTML map and the web page all draw from here."""

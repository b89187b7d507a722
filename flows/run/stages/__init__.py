"""The wiring of each study: the files it reads and the steps it adds."""

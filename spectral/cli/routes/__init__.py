"""From a command's options to the columns of its table: in floats, exactly, or by simulation."""

"""What is measured. Each file is one question, asked of any engine that it makes sense for."""

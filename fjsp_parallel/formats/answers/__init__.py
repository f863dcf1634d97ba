"""What a user says about a file: options, and the profile that keeps them."""

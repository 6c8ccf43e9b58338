"""What is solid and what is air, where the model's surfaces alone do not settle it."""

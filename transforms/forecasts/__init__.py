"""What is to come: failures, their cost and spares."""

"""Finding a provider, running it, and labelling its answer as a Dataset."""

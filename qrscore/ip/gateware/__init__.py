"""What stands between a core and a processor's bus."""

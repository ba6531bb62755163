"""The guided review: planning its sample, taking its answers, and its estimate."""

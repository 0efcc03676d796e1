"""The evaluation: experiments on real switches, load on loopback, and plots of both."""

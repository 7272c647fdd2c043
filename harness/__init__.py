"""Plan, run, check and store measurements. Its public interface is the command line."""

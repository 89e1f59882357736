"""R's spelling of the superpc functions: ``superpc.train(...)``."""

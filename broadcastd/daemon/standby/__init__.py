"""The hot standby: only the holder of an etcd lease feeds the outputs."""

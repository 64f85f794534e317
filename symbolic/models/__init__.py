"""The shipped declarations, each the `model` of its module. `*_terms` modules are shared parts."""

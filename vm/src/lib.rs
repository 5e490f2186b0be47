//! The graph-reduction machine that runs Curry bytecode.

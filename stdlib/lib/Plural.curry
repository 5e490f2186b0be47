-- | Plural arguments, which stand for a set of values and not for one of them.
module Plural (Plural) where

-- | Around the whole type of an argument, makes each use of that argument choose among its values anew.
type Plural a = a

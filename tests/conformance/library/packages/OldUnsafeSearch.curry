-- The externals of the package searchtree-unsafe.
module Control.Search.SearchTree.Unsafe where

allNormalForms :: a -> [a]
allNormalForms external

prim_lookupVarId :: a -> Maybe Int
prim_lookupVarId external

numbers :: (Bool, Bool, Maybe Int)
numbers = (prim_lookupVarId x == prim_lookupVarId x, prim_lookupVarId x == prim_lookupVarId y, prim_lookupVarId 'a')
 where
  x, y :: Bool
  x, y free

-- >>> numbers
-- @basis each unbound variable has a number of its own
-- (True,False,Nothing)

open :: ([Bool], [Bool])
open = (allNormalForms (not x), [prim_lookupVarId y /= Nothing | Just y <- allNormalForms (Just x ? Just True)])
 where
  x free

-- >>> open
-- @basis the search works on a copy, whose variables it may bind or leave
-- ([False,True],[True,False])

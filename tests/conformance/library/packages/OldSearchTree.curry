-- The package searchtree declares a type of search trees of its own.
module Control.SearchTree where

data SearchTree a = Value a | Fail Int | Or (SearchTree a) (SearchTree a)

someSearchTree :: a -> SearchTree a
someSearchTree external

leaves :: SearchTree a -> [Maybe a]
leaves (Value x)       = [Just x]
leaves (Fail _)        = [Nothing]
leaves (Or left right) = leaves left ++ leaves right

-- >>> [x | Just x <- leaves (someSearchTree ('a' ? head "" ? 'b'))]
-- @basis the values, from left to right
-- "ab"

-- >>> leaves (someSearchTree (head ""))
-- @basis a failure is a leaf
-- [Nothing]

module Shapes.Area where

newtype Square = Square Int

data Rectangle = Int :* Int

class Shape a where
  area :: a -> Int

instance Shape Square where
  area (Square side) = side * side

instance Shape Rectangle where
  area (width :* height) = width * height

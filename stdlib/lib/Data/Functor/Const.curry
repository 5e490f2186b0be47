-- | The functor that ignores its argument.
module Data.Functor.Const (Const (..)) where

-- | A value of the first type, which `fmap` leaves alone.
newtype Const a b = Const { getConst :: a }
  deriving (Eq, Ord, Show, Read)

instance Functor (Const a) where
  fmap _ (Const x) = Const x

-- | One functor inside another.
module Data.Functor.Compose (Compose (..)) where

-- | The composition of two functors, which is applicative if both are.
newtype Compose f g a = Compose { getCompose :: f (g a) }

instance (Functor f, Functor g) => Functor (Compose f g) where
  fmap f (Compose m) = Compose (fmap (fmap f) m)

instance (Applicative f, Applicative g) => Applicative (Compose f g) where
  pure x = Compose (pure (pure x))
  Compose m <*> Compose n = Compose (liftA2 (<*>) m n)

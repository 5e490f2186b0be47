-- | Loops and other operations on monads.
module Control.Monad
  ( Functor (..), Applicative (..), Monad (..)
  , when, unless, forever, forM, forM_, filterM, foldM, foldM_, replicateM, replicateM_
  , zipWithM, zipWithM_, mapAndUnzipM, (>=>), (<=<), join, void, liftM3
  ) where

import Control.Applicative (sequenceA, when)

infixr 1 <=<, >=>

-- | The action if the condition does not hold, else nothing.
unless :: Applicative f => Bool -> f () -> f ()
unless condition action = if condition then pure () else action

-- | Repeats the action without end.
forever :: Applicative f => f a -> f b
forever action = action *> forever action

-- | `mapM` with its arguments swapped.
forM :: Monad m => [a] -> (a -> m b) -> m [b]
forM xs f = mapM f xs

-- | `mapM_` with its arguments swapped.
forM_ :: Monad m => [a] -> (a -> m b) -> m ()
forM_ xs f = mapM_ f xs

-- | The elements for which the action gives `True`.
filterM :: Applicative m => (a -> m Bool) -> [a] -> m [a]
filterM _ []       = pure []
filterM p (x : xs) = liftA2 (\keep rest -> if keep then x : rest else rest) (p x) (filterM p xs)

-- | `foldl` with an action for each step.
foldM :: Monad m => (b -> a -> m b) -> b -> [a] -> m b
foldM _ z []       = return z
foldM f z (x : xs) = f z x >>= \next -> foldM f next xs

-- | `foldM` without its result.
foldM_ :: Monad m => (b -> a -> m b) -> b -> [a] -> m ()
foldM_ f z xs = foldM f z xs >> return ()

-- | Runs the action so many times and collects the results.
replicateM :: Applicative m => Int -> m a -> m [a]
replicateM n action = if n <= 0 then pure [] else liftA2 (:) action (replicateM (n - 1) action)

-- | Runs the action so many times.
replicateM_ :: Applicative m => Int -> m a -> m ()
replicateM_ n action = if n <= 0 then pure () else action *> replicateM_ (n - 1) action

-- | `zipWith` with an action for each pair.
zipWithM :: Applicative m => (a -> b -> m c) -> [a] -> [b] -> m [c]
zipWithM f xs ys = sequenceA (zipWith f xs ys)

-- | `zipWithM` without its results.
zipWithM_ :: Applicative m => (a -> b -> m c) -> [a] -> [b] -> m ()
zipWithM_ _ []       _        = pure ()
zipWithM_ _ (_ : _)  []       = pure ()
zipWithM_ f (x : xs) (y : ys) = f x y *> zipWithM_ f xs ys

-- | Runs an action for each element and unzips the results.
mapAndUnzipM :: Applicative m => (a -> m (b, c)) -> [a] -> m ([b], [c])
mapAndUnzipM f xs = unzip <$> sequenceA (map f xs)

-- | Composition of functions with effects, from left to right.
(>=>) :: Monad m => (a -> m b) -> (b -> m c) -> (a -> m c)
(f >=> g) x = f x >>= g

-- | Composition of functions with effects, from right to left.
(<=<) :: Monad m => (b -> m c) -> (a -> m b) -> (a -> m c)
(g <=< f) x = f x >>= g

-- | Runs an action, and then the action that is its result.
join :: Monad m => m (m a) -> m a
join m = m >>= id

-- | Forgets the result.
void :: Functor f => f a -> f ()
void m = () <$ m

-- | Combines the results of three actions.
liftM3 :: Monad m => (a -> b -> c -> d) -> m a -> m b -> m c -> m d
liftM3 f a b c = a >>= \x -> liftM2 (f x) b c

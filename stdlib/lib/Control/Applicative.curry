-- | More operations on applicative functors.
module Control.Applicative (Applicative (..), liftA, liftA3, when, sequenceA, sequenceA_) where

-- | `fmap` in terms of `<*>`.
liftA :: Applicative f => (a -> b) -> f a -> f b
liftA f m = pure f <*> m

-- | Combines three results.
liftA3 :: Applicative f => (a -> b -> c -> d) -> f a -> f b -> f c -> f d
liftA3 f a b c = liftA2 f a b <*> c

-- | The action if the condition holds, else nothing.
when :: Applicative f => Bool -> f () -> f ()
when condition action = if condition then action else pure ()

-- | Runs the actions in order and collects their results.
sequenceA :: Applicative f => [f a] -> f [a]
sequenceA []       = pure []
sequenceA (m : ms) = liftA2 (:) m (sequenceA ms)

-- | Runs the actions in order.
sequenceA_ :: Applicative f => [f a] -> f ()
sequenceA_ []       = pure ()
sequenceA_ (m : ms) = m *> sequenceA_ ms

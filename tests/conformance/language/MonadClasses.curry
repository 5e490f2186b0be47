{-# LANGUAGE FunctionalDependencies, FlexibleInstances, FlexibleContexts #-}
-- Monad classes lifted through transformers, with inferred contexts and dependencies through superclasses.

import Control.Monad (when)
import Data.Functor.Identity

newtype StateT s m a  = StateT { runStateT :: s -> m (a, s) }
newtype ReaderT r m a = ReaderT { runReaderT :: r -> m a }

instance Monad m => Functor (StateT s m) where fmap f m = m >>= return . f
instance Monad m => Applicative (StateT s m) where { pure a = StateT (\s -> return (a, s)); (<*>) = ap }
instance Monad m => Monad (StateT s m) where
  m >>= k = StateT $ \s -> do { ~(a, t) <- runStateT m s; runStateT (k a) t }

instance Monad m => Functor (ReaderT r m) where fmap f m = m >>= return . f
instance Monad m => Applicative (ReaderT r m) where { pure = ReaderT . const . return; (<*>) = ap }
instance Monad m => Monad (ReaderT r m) where
  m >>= k = ReaderT $ \r -> runReaderT m r >>= \a -> runReaderT (k a) r

class Monad m => MonadState s m | m -> s where
  get :: m s
  get = state (\s -> (s, s))
  put :: s -> m ()
  put s = state (const ((), s))
  state :: (s -> (a, s)) -> m a

class Monad m => MonadReader r m | m -> r where
  ask :: m r

class (MonadState s m, MonadReader r m) => Machine r s m

instance Monad m => MonadState s (StateT s m) where state f = StateT (return . f)
instance MonadState s m => MonadState s (ReaderT r m) where state = ReaderT . const . state
instance Monad m => MonadReader r (ReaderT r m) where ask = ReaderT return
instance MonadReader r m => MonadReader r (StateT s m) where ask = StateT (\s -> ask >>= \r -> return (r, s))
instance Monad m => Machine r s (ReaderT r (StateT s m))

modify f = get >>= put . f

-- The state's type occurs only in the context.
shown :: (MonadState s m, Show s) => m String
shown = fmap show get

step :: (Machine r Int m, Integral r) => m ()
step = do
  limit <- fmap toInt ask
  modify (+ 1)
  n <- get
  when (n < limit) again
 where again = bump 2 >> step
       bump k = modify (* k)

restart x = do
  old <- get
  put x
  return [old, x]

run :: ReaderT Int (StateT s Identity) a -> s -> (a, s)
run m = runIdentity . runStateT (runReaderT m 20)

class Convert a b | a -> b, b -> a where
  to   :: a -> b
  from :: b -> a

instance Convert Bool Ordering where { to b = if b then GT else LT; from = (== GT) }
instance Convert a b => Convert [a] [b] where { to = map to; from = map from }

class Describe a where describe :: a -> String
instance Describe a where describe _ = "something"
instance Describe [a] where describe _ = "a list"
instance Describe String where describe _ = "text"

-- >>> (run (step >> shown) 0, run (restart 'b') 'a', runReaderT (runStateT (ask >>= put . not) True) True :: [((), Bool)])
-- @basis reasoning
-- (("31",31),("ab",'b'),[((),False)])

-- >>> (show (to [[True], []]), show (from [LT]), show (from (to [True])))
-- @basis reasoning
-- ("[[GT],[]]","[False]","[True]")

-- >>> [describe True, describe [True], describe "x"]
-- @basis the most specific instance is used
-- ["something","a list","text"]

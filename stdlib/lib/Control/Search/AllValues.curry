-- | Encapsulated search as an action, so that I/O can go on after a search.
module Control.Search.AllValues (getAllValues, getOneValue, getAllFailures) where

import Control.Search.Unsafe

-- | All values, depth first and on demand.
getAllValues :: a -> IO [a]
getAllValues x = return $! allValues x

-- | The first value, if there is one.
getOneValue :: a -> IO (Maybe a)
getOneValue x = return $! oneValue x

-- | The values for which the constraint has no value; `False` counts as one.
getAllFailures :: a -> (a -> Bool) -> IO [a]
getAllFailures x constraint = filter (isFail . constraint) <$> getAllValues x

-- | The earlier name of parts of `Control.Search.AllValues` and `Control.Search.Unsafe`.
module Control.AllValues (getAllValues, getOneValue, getAllFailures, allValues, oneValue, someValue, isFail) where

import Control.Search.AllValues
import Control.Search.Unsafe

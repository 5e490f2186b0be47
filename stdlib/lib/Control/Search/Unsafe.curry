-- | Encapsulation of all the open choices of an expression, those of its arguments too.
--
-- The results can depend on what has been evaluated already; set functions do not have this flaw.
module Control.Search.Unsafe (allValues, oneValue, someValue, isFail, rewriteAll, rewriteSome) where

import Control.Search.Capsule
import Data.Maybe (listToMaybe)

-- | The values, depth first and on demand; waits when it needs an unbound variable of the expression.
allValues :: a -> [a]
allValues x = searchValues True waitForOutside (\_ -> x)

-- | The first value, if there is one.
oneValue :: a -> Maybe a
oneValue x = listToMaybe (allValues x)

-- | The first value; fails if there is none.
someValue :: a -> a
someValue x = head (allValues x)

-- | Whether the expression has no value.
isFail :: a -> Bool
isFail x = null (allValues x)

-- | The values that can be had without binding a variable of the expression.
rewriteAll :: a -> [a]
rewriteAll x = searchValues True failInside (\_ -> x)

-- | The first of `rewriteAll`, if there is one.
rewriteSome :: a -> Maybe a
rewriteSome x = listToMaybe (rewriteAll x)

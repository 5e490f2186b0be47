-- The externals of `Control.Findall`, from the package searchtree.
module Control.Findall where

allValues :: a -> [a]
allValues external

oneValue :: a -> Maybe a
oneValue external

someValue :: a -> a
someValue external

isFail :: a -> Bool
isFail external

from :: Int -> Int
from n = n ? from (n + 1)

-- >>> (take 3 (allValues (from 1)), oneValue (from 4), someValue (from 7), isFail (from 1), isFail (head ""))
-- @basis they are those of base, which finds values on demand
-- ([1,2,3],Just 4,7,False,True)

-- >>> someValue (head "")
-- @basis there is no value to give
-- @exit 2

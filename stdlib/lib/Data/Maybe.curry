-- | Operations on `Maybe`.
module Data.Maybe
  ( Maybe (..), maybe, isJust, isNothing, fromJust, fromMaybe, listToMaybe, maybeToList, catMaybes, mapMaybe
  ) where

-- | Whether there is a value.
isJust :: Maybe a -> Bool
isJust Nothing  = False
isJust (Just _) = True

-- | Whether there is no value.
isNothing :: Maybe a -> Bool
isNothing Nothing  = True
isNothing (Just _) = False

-- | The value; `Nothing` is an error.
fromJust :: Maybe a -> a
fromJust Nothing  = error "Data.Maybe.fromJust: Nothing"
fromJust (Just x) = x

-- | The value, or the default if there is none.
fromMaybe :: a -> Maybe a -> a
fromMaybe z Nothing  = z
fromMaybe _ (Just x) = x

-- | The first element, if there is one.
listToMaybe :: [a] -> Maybe a
listToMaybe []      = Nothing
listToMaybe (x : _) = Just x

-- | The list of the value, or the empty list.
maybeToList :: Maybe a -> [a]
maybeToList Nothing  = []
maybeToList (Just x) = [x]

-- | The values that are there.
catMaybes :: [Maybe a] -> [a]
catMaybes values = [x | Just x <- values]

-- | Applies the function to each element and keeps the results that are there.
mapMaybe :: (a -> Maybe b) -> [a] -> [b]
mapMaybe _ []       = []
mapMaybe f (x : xs) = case f x of
  Nothing -> mapMaybe f xs
  Just y  -> y : mapMaybe f xs

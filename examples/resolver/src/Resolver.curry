-- Picks one version of every package that is needed. Backtracking comes with the language.
module Resolver (resolve) where

type Package = String
type Version = Int

-- A package with the lowest and the highest version that will do.
type Need = (Package, Version, Version)

-- Any release of a package, newest first, with what it needs. The host defines it.
release :: Package -> (Version, [Need])
release external

resolve :: [Need] -> [(Package, Version)]
resolve = satisfy []

satisfy :: [(Package, Version)] -> [Need] -> [(Package, Version)]
satisfy chosen [] = reverse chosen
satisfy chosen ((package, low, high) : needs) = case lookup package chosen of
  Just version | fits version -> satisfy chosen needs
  Just _ -> failed
  Nothing -> case release package of
    (version, more) | fits version -> satisfy ((package, version) : chosen) (needs ++ more)
    _ -> failed
  where
    fits version = low <= version && version <= high

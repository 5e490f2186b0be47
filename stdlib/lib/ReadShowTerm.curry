-- | Data terms of any type as text, in prefix notation. It is much faster than `show` and `read`.
module ReadShowTerm (showTerm, readsUnqualifiedTerm, readUnqualifiedTerm) where

-- | A ground term without module names, as in `(Named "a" [Dot,(Box (-1) 2.5)])`.
showTerm :: Data a => a -> String
showTerm x = prim_showTerm x

-- | The term at the front of a text, and the rest. A constructor is that of the first listed module that declares one
-- of its name. Nothing checks that the term has the expected type.
readsUnqualifiedTerm :: Data a => [String] -> String -> [(a, String)]
readsUnqualifiedTerm modules text = prim_readsUnqualifiedTerm modules text

-- | The term that the whole text stands for; any other text is an error.
readUnqualifiedTerm :: Data a => [String] -> String -> a
readUnqualifiedTerm modules text = case readsUnqualifiedTerm modules text of
  [(x, "")] -> x
  _         -> error ("ReadShowTerm.readUnqualifiedTerm: no term of the modules " ++ show modules ++ " in " ++ excerpt)
 where
  excerpt = show (take 60 text) ++ if null (drop 60 text) then "" else "..."

-- | The machine's `showTerm`.
prim_showTerm :: a -> String
prim_showTerm external

-- | The machine's `readsUnqualifiedTerm`.
prim_readsUnqualifiedTerm :: [String] -> String -> [(a, String)]
prim_readsUnqualifiedTerm external

-- The externals of the package assoc-legacy.
module Data.Assoc where

prim_setAssoc :: String -> String -> IO ()
prim_setAssoc external

prim_getAssoc :: String -> IO (Maybe String)
prim_getAssoc external

-- >>> prim_setAssoc "a" "1" >> prim_setAssoc "a" "2" >> prim_setAssoc "b" "" >> mapM prim_getAssoc ["a", "b", "c"]
-- @basis the last value stays
-- [Just "2",Just "",Nothing]

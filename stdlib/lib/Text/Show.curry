-- | Building strings by composition. These are the Prelude's operations, for programs that import them.
module Text.Show (ShowS, showString, showChar, showParen, shows) where

-- | What properties are made of. Only a tool that runs them needs to look inside.
module Test.Prop.Types (Prop (..), PropIO (..), Test (..), Result (..)) where

-- | A property: the cases that it consists of.
data Prop = Prop [Test]

-- | A property of an action. Given whether to be quiet and its name, it runs and says what went wrong.
data PropIO = PropIO (Bool -> String -> IO (Maybe String))

-- | One case: its verdict, the values that it was run on, and its labels.
data Test = Test Result [String] [String]

-- | A case is skipped, holds, or does not hold, for the reasons given in lines of text.
data Result = Undef | Ok | Falsified [String] | Ambigious [Bool] [String]

-- | What bidders say to an auctioneer. The last field of `Bid` and of `Close` is for the answer.
module Auction (Message (..), Verdict (..)) where

data Message = Bid String Int Verdict | Close (String, Int)

data Verdict = Leading | Outbid String Int
  deriving Show

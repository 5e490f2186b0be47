-- | Colourings of graphs.
module Graph.Colouring (colouring) where

-- | Any way to give each node one of the colours, such that adjacent nodes differ.
colouring :: Eq colour => (node -> node -> Bool) -> [colour] -> [node] -> [(node, colour)]
colouring adjacent colours nodes = paint [] nodes
 where
  paint painted []                                     = reverse painted
  paint painted (node : rest) | colour `notElem` taken = paint ((node, colour) : painted) rest
   where
    colour = anyOf colours
    taken  = [c | (other, c) <- painted, adjacent node other]

"""`verify`: finding what is damaged in a store, and making it again."""

package password

// Hashing is the number of hashes under way.
func (h *Hasher) Hashing() int { return len(h.slots) }

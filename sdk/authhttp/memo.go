package authhttp

import "sync"

// memo is a map of bounded size. When it is full, an arbitrary entry makes room.
type memo[K comparable, V any] struct {
	mutex   sync.RWMutex
	size    int
	entries map[K]V
}

func newMemo[K comparable, V any](size int) *memo[K, V] {
	return &memo[K, V]{size: size, entries: map[K]V{}}
}

func (m *memo[K, V]) get(key K) V {
	m.mutex.RLock()
	defer m.mutex.RUnlock()
	return m.entries[key]
}

func (m *memo[K, V]) set(key K, value V) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if _, known := m.entries[key]; !known && len(m.entries) >= m.size {
		for other := range m.entries {
			delete(m.entries, other)
			break
		}
	}
	m.entries[key] = value
}

package kernel

import "unsafe"

// Alloc returns n zeros that start on a cache line. Large arrays ask for huge
// pages, which spare both page faults and misses of the address cache.
func Alloc(n int) []float32 {
	const lineBytes = 64
	raw := make([]float32, n+Lanes)
	skip := int(-uintptr(unsafe.Pointer(&raw[0])) % lineBytes / 4)
	adviseHugePages(raw)
	return raw[skip : skip+n : skip+n]
}

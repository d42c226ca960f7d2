//go:build !purego

package kernel

// Supported lists the instruction sets of this processor, slowest first. Every arm64 has NEON.
func Supported() []InstructionSet { return []InstructionSet{Portable, NEON} }

//go:build (!amd64 && !arm64) || purego

package kernel

// Supported lists the instruction sets of this processor, slowest first.
func Supported() []InstructionSet { return []InstructionSet{Portable} }

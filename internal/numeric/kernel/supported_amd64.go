//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Supported lists the instruction sets of this processor, slowest first.
func Supported() []InstructionSet {
	switch {
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return []InstructionSet{Portable, AVX2, AVX512}
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		return []InstructionSet{Portable, AVX2}
	default:
		return []InstructionSet{Portable}
	}
}

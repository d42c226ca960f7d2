package data

import (
	"errors"
	"fmt"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestChannels(t *testing.T) {
	paths := must(filepath.Glob("testdata/special/channels*"))
	if len(paths) != 5 {
		t.Fatalf("fixtures %q", paths)
	}
	for _, path := range paths {
		stack := open(t, path)
		if _, err := stack.Frame(0); !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), "--channel") {
			t.Errorf("%s without a channel: %v", path, err)
		}
		for k, channel := range []Channel{Red, Green, Blue} {
			for i, got := range must(stack.ChannelFrame(0, channel)).Pix {
				if got != float32(3*i+k) {
					t.Fatalf("%s, %s, pixel %d: %g", path, channel, i, got)
				}
			}
		}
	}
	grey := open(t, "testdata/good/1x4x5_u1_grey-alpha.tif")
	if !slices.Equal(must(grey.ChannelFrame(0, Green)).Pix, must(grey.Frame(0)).Pix) {
		t.Error("a channel alters a grey image")
	}
}

func TestImageJSignedOffset(t *testing.T) {
	stack := open(t, "testdata/special/imagej-signed.tif")
	if got := must(stack.Frame(0)).Pix; !slices.Equal(got, []float32{-32768, 0, 32767}) || stack.SampleType() != "int16" || stack.Saturation() != 32767 {
		t.Errorf("%v as %s, clipping at %g", got, stack.SampleType(), stack.Saturation())
	}
}

func TestPackedSamples(t *testing.T) {
	for _, width := range []uint32{1, 2, 4, 10, 12, 14, 20} {
		for _, fillOrder := range []uint32{1, 2} {
			top := 1<<width - 1
			var want []float32
			var strip []byte
			for _, row := range [][]int{{top, 0, top / 3}, {1, top - 1, top / 2}} {
				text := ""
				for _, value := range row {
					want, text = append(want, float32(value)), text+fmt.Sprintf("%0*b", width, value)
				}
				for digits := range slices.Chunk([]byte(text), 8) {
					var b byte
					for i, digit := range digits {
						b |= (digit - '0') << (7 - i)
					}
					if fillOrder == 2 {
						b = bits.Reverse8(b)
					}
					strip = append(strip, b)
				}
			}
			stack := open(t, save(t, tiffWith([][2]uint32{{256, 3}, {257, 2}, {258, width}, {266, fillOrder}}, 0, strip)))
			if got := must(stack.Frame(0)).Pix; !slices.Equal(got, want) || stack.Saturation() != float64(top) {
				t.Errorf("%d bits, fill order %d: got %v up to %g, want %v", width, fillOrder, got, stack.Saturation(), want)
			}
		}
	}
}

func cbfFile(conversion, sample, pixels string) []byte {
	return fmt.Appendf(nil, "###CBF: VERSION 1.5\n--CIF-BINARY-FORMAT-SECTION--\nContent-Type: application/octet-stream%s\n"+
		"X-Binary-Size: %d\nX-Binary-Element-Type: \"%s integer\"\nX-Binary-Size-Fastest-Dimension: 2\n"+
		"X-Binary-Size-Second-Dimension: 2\n\n\x0c\x1a\x04\xd5%s", conversion, len(pixels), sample, pixels)
}

func TestCBF(t *testing.T) {
	const offsets = ";\n conversions=\"x-CBF_BYTE_OFFSET\""
	const everyWidth = "\xff" + "\x80\x01\x01" + "\x80\x00\x80\x00\x00\x01\x00" + "\x80\x00\x80\x00\x00\x00\x80\xfe\xfe\xfe\xff\xff\xff\xff\xff"
	for _, content := range [][]byte{
		cbfFile(offsets, "signed 32-bit", everyWidth),
		cbfFile("", "signed 32-bit", "\xff\xff\xff\xff\x00\x01\x00\x00\x00\x01\x01\x00\xfe\xff\xff\xff"),
	} {
		if got, err := readContent(content); err != nil || !slices.Equal(got, []float32{-1, 256, 65792, -2}) {
			t.Errorf("got %v, %v", got, err)
		}
	}
	altered := must(os.ReadFile("testdata/good/1x4x5_i4_fabio.cbf"))
	altered[strings.Index(string(altered), "\x04\xd5")+9]++
	for cause, content := range map[string][]byte{
		"MD5":              altered,
		"after 3 of 4":     cbfFile(offsets, "signed 32-bit", everyWidth[:15]),
		"too few":          cbfFile(offsets, "signed 32-bit", "\x01"),
		"x-CBF_PACKED":     cbfFile("; conversions=\"x-CBF_PACKED\"", "signed 32-bit", everyWidth),
		"several images":   slices.Repeat(cbfFile(offsets, "signed 32-bit", everyWidth), 2),
		"type \"signed 7-": cbfFile(offsets, "signed 7-bit", everyWidth),
	} {
		if _, err := readContent(content); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

package search

import (
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzATextFindsItselfWithPlainTerms(f *testing.F) {
	for _, seed := range []string{"Running tests", "认证中心使用手册", "C++ and C#", `"a" OR -b* NEAR(c)`, "Ｃafé ø ß İ", "ガイド 한국어 ไทย", "$ne \x00\xff", "🙂"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		indexed, groups, keywords := Count(text), Query(text), Keywords(text)
		require.LessOrEqual(t, max(len(groups), len(keywords)), maxGroups)
		require.Equal(t, len(indexed.Terms) == 0, len(groups) == 0)
		for _, group := range groups {
			require.True(t, slices.ContainsFunc(group, func(term string) bool { return indexed.Counts[term] > 0 }), "%q is not in the index", group)
		}
		// Nothing that a store's query language could read as syntax.
		for _, term := range slices.Concat(indexed.Terms, keywords, slices.Concat(groups...)) {
			require.True(t, plainTerm.MatchString(term), "%q", term)
		}
	})
}

var plainTerm = regexp.MustCompile(`^[a-z0-9\x{4E00}-\x{9FFF}]{1,32}$`)

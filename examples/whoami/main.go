// Whoami is an application with no sign-in code: it believes the headers that its proxy sets.
// So it must be reachable only through that proxy.
package main

import (
	"flag"
	"fmt"
	"log"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
)

func main() {
	port := flag.String("port", "9000", "the port to listen on")
	flag.Parse()
	http.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		name, _ := url.PathUnescape(r.Header.Get("X-Auth-Username"))
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		w.Header().Set("Cache-Control", "no-store")
		_, _ = fmt.Fprintf(w, "Hello, %s\nRoles: %s\nAt: %s\n", name, r.Header.Get("X-Auth-Roles"), r.RequestURI) //nolint:gosec // plain text
		for _, header := range slices.Sorted(maps.Keys(r.Header)) {
			// PHP and WSGI take X_Auth_Roles for X-Auth-Roles, so such names are shown too.
			if strings.HasPrefix(strings.ToLower(strings.ReplaceAll(header, "_", "-")), "x-auth-") {
				_, _ = fmt.Fprintln(w, header, r.Header[header]) //nolint:gosec // plain text
			}
		}
	})
	log.Fatal((&http.Server{Addr: "127.0.0.1:" + *port, ReadHeaderTimeout: 10 * time.Second}).ListenAndServe())
}

package main

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	"github.com/spf13/cobra"
)

func readyCommand() *cobra.Command {
	return &cobra.Command{
		Use: "ready", Short: "Ask the server on this machine whether it is ready, as a container's health check", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			scheme, host := "http", cfg.Server.Host
			if cfg.Server.TLS.CertFile != "" {
				scheme = "https"
			}
			if address, err := netip.ParseAddr(host); err == nil && address.IsUnspecified() {
				host = "127.0.0.1"
			}
			request, err := http.NewRequestWithContext(cmd.Context(), http.MethodGet, scheme+"://"+net.JoinHostPort(host, strconv.Itoa(cfg.Server.Port))+"/ready", nil)
			if err != nil {
				return err
			}
			client := http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{
				TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, //nolint:gosec // the certificate is for the public name; nothing is sent
			}}
			reply, err := client.Do(request)
			if err != nil {
				return err
			}
			if reply.StatusCode != http.StatusOK {
				err = fmt.Errorf("the server is not ready: %s", reply.Status)
			}
			_ = reply.Body.Close()
			return err
		},
	}
}

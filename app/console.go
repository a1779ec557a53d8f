package app

import "authcenter/handlers/router"

func (a *App) mountConsole(routes *router.Router) {
	routes.Redirect("/", "/home")
}

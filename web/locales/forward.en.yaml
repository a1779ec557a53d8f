no_rule.title: "This address is closed"
no_rule.text: "Nobody has been given access to it. Check the address, or ask an administrator."

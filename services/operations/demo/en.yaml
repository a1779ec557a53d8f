users:
  - { username: editor, name: Demo Editor, department: Engineering, role: Editor }
  - { username: author, name: Demo Author, department: Engineering, role: Author }
  - { username: reader, name: Demo Reader, department: Support, role: User }

categories:
  - { name: Engineering, description: How we build and run our systems }
  - { name: Back end, parent: Engineering, description: Services and their data }
  - { name: Front end, parent: Engineering, description: What runs in the browser }
  - { name: Product, description: What we make and how to use it }
  - { name: User guides, parent: Product, description: Step-by-step instructions }

tags:
  - { name: Go, color: "#00add8" }
  - { name: Web, color: "#f59e0b" }
  - { name: Databases, color: "#10b981" }
  - { name: Getting started, color: "#8b5cf6" }

documents:
  - title: Welcome to the knowledge base
    summary: Who may do what here, and how a document gets published.
    category: User guides
    tags: [Getting started]
    author: editor
    status: published
    comment: The table of roles answered my first question. Thank you!
    content: |
      Everything here is sample content, which you may change or delete.

      | Role | May |
      |---|---|
      | User | Read, search, comment, keep favourites and ask the assistant |
      | Author | Also write drafts, submit them and create tags |
      | Editor | Also edit, publish and delete any document, and arrange the categories |
      | Admin | Also approve or reject documents, and manage users and roles |

      ## From draft to publication

      1. An Author writes a draft and submits it.
      2. An Admin may approve it, or send it back with a reason.
      3. An Editor publishes it. Only then can readers find it.

      When an Author edits a published document, readers keep the old text until the edit is published.

  - title: Searching and asking the assistant
    summary: How to find a document by its words or with a question.
    category: User guides
    tags: [Getting started]
    author: editor
    status: published
    content: |
      A search finds the documents that have all of your words. A match in the title ranks above one in the
      summary, and that above one in the content. Case and accents do not matter.

      The assistant takes a whole question, written as you would ask a colleague. It uses only the published
      documents that you may read, and lists them as its sources. Conversations are private and last seven days.

  - title: Releasing a Go service
    summary: From a green build to production, and back if need be.
    category: Back end
    tags: [Go]
    author: author
    status: published
    comment: Could we add who to tell when a release is rolled back?
    content: |
      ## Before you start

      Run the tests with the race detector:

      ```sh
      go test -race ./...
      ```

      ## Release

      1. Tag the commit with the new version.
      2. Deploy it to one instance, and watch the error rate for ten minutes.
      3. Deploy to the other instances.

      ## Roll back

      To roll back a release, deploy the previous tag. This is safe only if the old code can read the new data,
      so remove a field no sooner than one release after the last code that used it.

  - title: Choosing a database index
    summary: Order the fields by equality, then sort, then range.
    category: Back end
    tags: [Databases, Go]
    author: author
    status: published
    content: |
      Start from the query, not from the table. Put the fields that it compares for equality first, then those that
      it sorts by, and last those that it asks a range of.

      Read the query plan before and after. A good index examines about as many entries as the query returns.
      Every index slows writes, so drop those that no query uses.

  - title: Accessible forms
    summary: A checklist for forms that work with a keyboard and a screen reader.
    category: Front end
    tags: [Web]
    author: author
    status: published
    content: |
      - Give every field a visible label. A placeholder is not one.
      - Show an error beside its field, say how to put it right, and keep what was typed.
      - Make sure that the Tab key reaches every control, in the order of reading.
      - Never rely on colour alone.

  - title: Restoring a database backup
    summary: A drill to run every quarter.
    category: Back end
    tags: [Databases]
    author: author
    status: pending
    content: |
      Restore last night's backup to an empty server, start the service against it, and sign in.
      Write down how long that took: it is the shortest outage that we can promise.

  - title: Ideas for next quarter
    summary: Not ready for readers yet.
    category: Product
    tags: [Web]
    author: author
    status: draft
    content: |
      - A dark theme for the customer portal
      - Export of reports as spreadsheets

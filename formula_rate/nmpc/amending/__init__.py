"""`amend`: reads the text of Attachment 1, and writes how it differs from an edition as an amendment."""

"""The pages that are a form and its result: preparing a filing, a refund, and the check of a bill."""

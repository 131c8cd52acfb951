"""The vocabulary that all layers share: specs, results, features, parts and assemblies."""

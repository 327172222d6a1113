// The API's reference page. Without a validator's address, Swagger UI calls no other site.
SwaggerUIBundle({ url: "/openapi.json", dom_id: "#reference", validatorUrl: null, defaultModelsExpandDepth: 0 });

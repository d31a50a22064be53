//! Codes and amounts as sentences. Only this folder knows the words for what `api` carries.

mod symptom;

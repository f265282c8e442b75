//! Windows cost what the whole horizon does, where nothing ties the steps together.

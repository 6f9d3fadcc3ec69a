const byId = id => document.getElementById(id);

function listWarnings(warnings) {
  for (const {kind, message} of warnings) {
    const line = Object.assign(document.createElement('p'), {className: 'warning'});
    line.append(Object.assign(document.createElement('b'), {textContent: kind}), ' ' + message);
    byId('warnings').append(line);
  }
}

